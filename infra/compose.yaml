# A public grid on one machine. Fill in a copy of env.example named .env, then: docker compose up --build -d
name: prothgrid

x-prothgrid: &prothgrid
  build:
    context: ..
    dockerfile: infra/Dockerfile
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  stop_grace_period: 1m

x-grid: &grid
  DATABASE_URL: postgresql://prothgrid:${POSTGRES_PASSWORD:?Set it in infra/.env}@postgres/prothgrid
  REDIS_URL: redis://:${REDIS_PASSWORD:?Set it in infra/.env}@redis
  PROTHGRID_S3_URL: ${PROTHGRID_S3_URL:-}
  PROTHGRID_S3_REGION: ${PROTHGRID_S3_REGION:-}
  PROTHGRID_S3_ACCESS_KEY_ID: ${PROTHGRID_S3_ACCESS_KEY_ID:-}
  PROTHGRID_S3_SECRET_ACCESS_KEY: ${PROTHGRID_S3_SECRET_ACCESS_KEY:-}

x-often: &often
  interval: 10s
  timeout: 5s
  retries: 6

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: prothgrid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in infra/.env}
    volumes: [postgres:/var/lib/postgresql/data]
    networks: [storage]
    healthcheck:
      <<: *often
      # Over TCP, since the server that sets up a new database listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prothgrid]

  redis:
    image: redis:7
    restart: unless-stopped
    # It saves nothing: the queue is rebuilt from Postgres.
    command: [redis-server, --save, '', --requirepass, '${REDIS_PASSWORD:?Set it in infra/.env}']
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in infra/.env}
    networks: [storage]
    healthcheck:
      <<: *often
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]

  coordinator:
    <<: *prothgrid
    command: [coordinator, --host, 0.0.0.0, --no-verifier]
    environment:
      <<: *grid
      PROTHGRID_ADMIN_TOKEN: ${PROTHGRID_ADMIN_TOKEN:?Set it in infra/.env}
      PROTHGRID_PUBLIC_URL: https://${GRID_DOMAIN:?Set it in infra/.env}
      PROTHGRID_TRUST_PROXY: 'true'
      PROTHGRID_WEBHOOK_URL: ${PROTHGRID_WEBHOOK_URL:-}
      PROTHGRID_WEBHOOK_SECRET: ${PROTHGRID_WEBHOOK_SECRET:-}
      PROTHGRID_WEBHOOK_FORM: ${PROTHGRID_WEBHOOK_FORM:-}
    # For this machine's Prometheus and command line. Everyone else comes through the proxy.
    ports: ['127.0.0.1:8420:8420']
    volumes: [coordinator:/data]
    networks: [storage, public]
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      <<: *often
      start_period: 1m
      test:
        - CMD
        - node
        - --eval
        - "fetch('http://127.0.0.1:8420/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))"

  verifier:
    <<: *prothgrid
    command: [verifier]
    environment: *grid
    networks: [storage, public]
    depends_on:
      coordinator: { condition: service_healthy }
    healthcheck:
      interval: 5m
      timeout: 1m
      test: [CMD, prothgrid, doctor]

  worker:
    <<: *prothgrid
    command: [worker, 'http://coordinator:8420']
    environment:
      PROTHGRID_WORKER_NAME: ${PROTHGRID_WORKER_NAME:-}
      PROTHGRID_WORKER_TOKEN: ${PROTHGRID_WORKER_TOKEN:-}
      PROTHGRID_WORKER_THREADS: ${PROTHGRID_WORKER_THREADS:-}
    volumes: [worker:/data]
    networks: [public]
    depends_on:
      coordinator: { condition: service_healthy }
    healthcheck:
      interval: 1m
      timeout: 30s
      test: [CMD, prothgrid, worker, status]

  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      GRID_DOMAIN: ${GRID_DOMAIN:?Set it in infra/.env}
    ports: ['80:80', '443:443']
    volumes: [./Caddyfile:/etc/caddy/Caddyfile:ro, proxy:/data]
    networks: [public]
    depends_on:
      coordinator: { condition: service_healthy }
    healthcheck:
      <<: *often
      test: [CMD, wget, --quiet, --output-document, /dev/null, 'http://127.0.0.1:2019/config/']

networks:
  storage: { internal: true }
  public:

volumes:
  postgres:
  coordinator:
  worker:
  proxy:
