# Put POSTGRES_PASSWORD, DEPM_ADMIN_KEY and any other settings in .env first. See docs/deployment.md.
name: depm

x-depm: &depm
  build: .
  init: true
  restart: unless-stopped
  env_file: [{ path: .env, required: false }]
  environment: &servers
    DEPM_DATABASE_URL: postgresql://depm@postgres:5432/depm
    DEPM_REDIS_URL: redis://redis:6379
    # Not in the URL, where it would need escaping.
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging { driver: local } # which, unlike the default, rotates

x-health: &health { interval: 5s, timeout: 5s, retries: 5, start_period: 60s }

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment: { POSTGRES_USER: depm, POSTGRES_DB: depm, POSTGRES_PASSWORD: *password }
    volumes: ["postgres:/var/lib/postgresql"]
    shm_size: 256mb
    logging: *logging
    healthcheck:
      <<: *health
      # Over TCP, since the server that makes a new database already answers on the unix socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, depm]

  redis:
    image: redis:8
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory-policy, noeviction]
    logging: *logging
    healthcheck:
      <<: *health
      test: [CMD, redis-cli, -p, "6379", ping]

  migrate:
    <<: *depm
    command: [depm, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: *depm
    command: [depm, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *servers
      DEPM_ADMIN_KEY: ${DEPM_ADMIN_KEY:?set DEPM_ADMIN_KEY in .env}
    ports: ["127.0.0.1:${DEPM_PORT:-8000}:8000"]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/readyz', trust_env=False).raise_for_status()"]

  worker:
    <<: *depm
    command: [depm, worker]
    stop_grace_period: 1m

  scheduler:
    <<: *depm
    command: [depm, scheduler]

volumes:
  postgres:
