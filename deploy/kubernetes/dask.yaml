# Optional: a Dask cluster for heavy models. Dask runs any code that a peer sends it, so all peers
# show certificates.
apiVersion: v1
kind: ConfigMap
metadata: { name: gridfront-dask }
data:
  GRIDFRONT_DASK: tls://gridfront-scheduler:8786
  SCHEDULER_PORT: "8786"
  DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION: "True"
  DASK_DISTRIBUTED__COMM__TLS__CA_FILE: /run/secrets/gridfront/ca.crt
  DASK_DISTRIBUTED__COMM__TLS__SCHEDULER__CERT: /run/secrets/gridfront/tls.crt
  DASK_DISTRIBUTED__COMM__TLS__SCHEDULER__KEY: /run/secrets/gridfront/tls.key
  DASK_DISTRIBUTED__COMM__TLS__WORKER__CERT: /run/secrets/gridfront/tls.crt
  DASK_DISTRIBUTED__COMM__TLS__WORKER__KEY: /run/secrets/gridfront/tls.key
  DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT: /run/secrets/gridfront/tls.crt
  DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY: /run/secrets/gridfront/tls.key
---
apiVersion: v1
kind: Service
metadata: { name: gridfront-scheduler }
spec:
  selector: { app: gridfront-scheduler }
  ports: [{ name: dask, port: 8786 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: gridfront-scheduler }
spec:
  replicas: 1
  selector: { matchLabels: { app: gridfront-scheduler } }
  template:
    metadata:
      labels: { app: gridfront-scheduler }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: dask
          command:
            - dask
            - scheduler
            - --protocol=tls
            - --host=$(POD_IP)
            - --port=$(SCHEDULER_PORT)
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0  # without a dashboard it still serves HTTP
          image: gridfront
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          env: [{ name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }]
          envFrom: [{ configMapRef: { name: gridfront-dask } }]
          readinessProbe: { tcpSocket: { port: 8786 } }
          resources: { requests: { cpu: 500m, memory: 512Mi }, limits: { memory: 2Gi } }
          volumeMounts:
            - { name: secrets, mountPath: /run/secrets/gridfront, readOnly: true }
            - { name: cache, mountPath: /cache }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: secrets, secret: { secretName: gridfront } }
        - { name: cache, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: gridfront-worker }
spec:
  replicas: 4
  selector: { matchLabels: { app: gridfront-worker } }
  template:
    metadata:
      labels: { app: gridfront-worker }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: dask
          command:
            - dask
            - worker
            - $(GRIDFRONT_DASK)
            - --protocol=tls
            - --host=$(POD_IP)
            - --nthreads=1
            - --no-nanny
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
          image: gridfront
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          env: [{ name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }]
          envFrom: [{ configMapRef: { name: gridfront-dask } }]
          resources: { requests: { cpu: "1", memory: 1Gi }, limits: { memory: 4Gi } }
          volumeMounts:
            - { name: secrets, mountPath: /run/secrets/gridfront, readOnly: true }
            - { name: cache, mountPath: /cache }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: secrets, secret: { secretName: gridfront } }
        - { name: cache, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
