# One optimizer, since a store has one owner. After a restart it resumes the runs on its volume.
apiVersion: v1
kind: Service
metadata: { name: gridfront-optimizer }
spec:
  selector: { app: gridfront-optimizer }
  ports: [{ name: grpc, port: 50051 }, { name: https, port: 8443 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: gridfront-optimizer }
spec:
  replicas: 1
  serviceName: gridfront-optimizer
  selector: { matchLabels: { app: gridfront-optimizer } }
  template:
    metadata:
      labels: { app: gridfront-optimizer }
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
        - name: optimizer
          command: [gridfront, serve, optimizer]
          image: gridfront
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          env:
            - { name: GRIDFRONT_LISTEN, value: "0.0.0.0:50051" }
            - { name: GRIDFRONT_HTTP, value: "0.0.0.0:8443" }
            - { name: GRIDFRONT_HEALTH_LISTEN, value: "0.0.0.0:8081" }
            - { name: GRIDFRONT_METRICS_LISTEN, value: "0.0.0.0:9090" }
            - { name: GRIDFRONT_TLS_CERT, value: "/run/secrets/gridfront/tls.crt" }
            - { name: GRIDFRONT_TLS_KEY, value: "/run/secrets/gridfront/tls.key" }
            - { name: GRIDFRONT_TOKEN_FILE, value: "/run/secrets/gridfront/token" }
            - { name: GRIDFRONT_STORE, value: "/data/runs.db" }
            - { name: GRIDFRONT_EVALUATOR, value: "gridfront-evaluator:50052" }
            - { name: GRIDFRONT_EVALUATOR_CA, value: "/run/secrets/gridfront/ca.crt" }
            - { name: GRIDFRONT_EVALUATOR_TOKEN_FILE, value: "/run/secrets/gridfront/evaluator-token" }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: https, containerPort: 8443 }
            - { name: health, containerPort: 8081 }
            - { name: metrics, containerPort: 9090 }
          # The first start compiles the kernels before it listens.
          startupProbe: { grpc: { port: 8081 }, periodSeconds: 5, failureThreshold: 60 }
          readinessProbe: { grpc: { port: 8081 }, periodSeconds: 5, timeoutSeconds: 3 }
          livenessProbe: { grpc: { port: 8081 }, periodSeconds: 20, timeoutSeconds: 10 }
          resources: { requests: { cpu: "1", memory: 1Gi }, limits: { memory: 4Gi } }
          volumeMounts:
            - { name: secrets, mountPath: /run/secrets/gridfront, readOnly: true }
            - { name: cache, mountPath: /cache }
            - { name: tmp, mountPath: /tmp }
            - { name: runs, mountPath: /data }
      volumes:
        - { name: secrets, secret: { secretName: gridfront } }
        - { name: cache, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: runs }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 20Gi } }
