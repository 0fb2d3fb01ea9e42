# deploy/make-secrets deploy/secrets && docker compose -f deploy/compose.yaml up --build
name: gridfront

x-service: &service
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  tmpfs: [/tmp]
  stop_grace_period: 45s

services:
  evaluator:
    <<: *service
    command: [gridfront, serve, evaluator]
    deploy: { replicas: 2 }
    environment:
      GRIDFRONT_LISTEN: 0.0.0.0:50052
      GRIDFRONT_TLS_CERT: /run/secrets/tls.crt
      GRIDFRONT_TLS_KEY: /run/secrets/tls.key
      GRIDFRONT_TOKEN_FILE: /run/secrets/evaluator-token
    secrets: [tls.crt, tls.key, evaluator-token]
    volumes: [cache:/cache]

  optimizer:
    <<: *service
    command: [gridfront, serve, optimizer]
    depends_on: [evaluator]
    environment:
      GRIDFRONT_LISTEN: 0.0.0.0:50051
      GRIDFRONT_HTTP: 0.0.0.0:8443
      GRIDFRONT_STORE: /data/runs.db
      GRIDFRONT_TLS_CERT: /run/secrets/tls.crt
      GRIDFRONT_TLS_KEY: /run/secrets/tls.key
      GRIDFRONT_TOKEN_FILE: /run/secrets/token
      GRIDFRONT_EVALUATOR: evaluator:50052
      GRIDFRONT_EVALUATOR_CA: /run/secrets/ca.crt
      GRIDFRONT_EVALUATOR_TOKEN_FILE: /run/secrets/evaluator-token
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8443:8443"]
    secrets: [ca.crt, tls.crt, tls.key, token, evaluator-token]
    volumes: [runs:/data, cache:/cache]

secrets:
  ca.crt: { file: secrets/ca.crt }
  tls.crt: { file: secrets/tls.crt }
  tls.key: { file: secrets/tls.key }
  token: { file: secrets/token }
  evaluator-token: { file: secrets/evaluator-token }

volumes:
  runs:
  cache:
