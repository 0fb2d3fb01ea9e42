# Headless, so that its name gives every pod's address. The optimizer balances among them itself.
apiVersion: v1
kind: Service
metadata: { name: gridfront-evaluator }
spec:
  clusterIP: None
  selector: { app: gridfront-evaluator }
  ports: [{ name: grpc, port: 50052 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: gridfront-evaluator }
spec:
  selector: { matchLabels: { app: gridfront-evaluator } }
  template:
    metadata:
      labels: { app: gridfront-evaluator }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9090" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      terminationGracePeriodSeconds: 45
      containers:
        - name: evaluator
          command: [gridfront, serve, evaluator]
          image: gridfront
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          env:
            - { name: GRIDFRONT_LISTEN, value: "0.0.0.0:50052" }
            - { name: GRIDFRONT_HEALTH_LISTEN, value: "0.0.0.0:8081" }
            - { name: GRIDFRONT_METRICS_LISTEN, value: "0.0.0.0:9090" }
            - { name: GRIDFRONT_TLS_CERT, value: "/run/secrets/gridfront/tls.crt" }
            - { name: GRIDFRONT_TLS_KEY, value: "/run/secrets/gridfront/tls.key" }
            - { name: GRIDFRONT_TOKEN_FILE, value: "/run/secrets/gridfront/evaluator-token" }
            - { name: GRIDFRONT_THREADS, value: "2" }
          # Once dask.yaml is applied, new evaluators send heavy batches to its cluster.
          envFrom: [{ configMapRef: { name: gridfront-dask, optional: true } }]
          ports:
            - { name: grpc, containerPort: 50052 }
            - { name: health, containerPort: 8081 }
            - { name: metrics, containerPort: 9090 }
          # The first start compiles the kernels before it listens.
          startupProbe: { grpc: { port: 8081 }, periodSeconds: 5, failureThreshold: 60 }
          readinessProbe: { grpc: { port: 8081 }, periodSeconds: 5, timeoutSeconds: 3 }
          livenessProbe: { grpc: { port: 8081 }, periodSeconds: 20, timeoutSeconds: 10 }
          resources: { requests: { cpu: "2", memory: 1Gi }, limits: { memory: 4Gi } }
          volumeMounts:
            - { name: secrets, mountPath: /run/secrets/gridfront, readOnly: true }
            - { name: cache, mountPath: /cache }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: secrets, secret: { secretName: gridfront } }
        - { name: cache, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: gridfront-evaluator }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: gridfront-evaluator }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource: { name: cpu, target: { type: Utilization, averageUtilization: 60 } }
