# Put FISHPROJ_DOMAIN and POSTGRES_PASSWORD in a file named .env; see docs/running.md.
name: fishproj

x-fishproj: &fishproj
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://fishproj@postgres/fishproj
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    FISHPROJ_URL: https://${FISHPROJ_DOMAIN:?Set FISHPROJ_DOMAIN in .env}
    # Safe while the web service publishes no port: only the proxy can reach it from outside.
    FISHPROJ_TRUSTED_PROXY: "*"
    # Optional; see docs/security.md.
    FISHPROJ_MAIL_URL: ${FISHPROJ_MAIL_URL:-}
    FISHPROJ_MAIL_FROM: ${FISHPROJ_MAIL_FROM:-}
    FISHPROJ_HSTS_SUBDOMAINS: ${FISHPROJ_HSTS_SUBDOMAINS:-}
    FISHPROJ_SIGN_IN_ATTEMPTS: ${FISHPROJ_SIGN_IN_ATTEMPTS:-}
    FISHPROJ_REQUESTS_PER_MINUTE: ${FISHPROJ_REQUESTS_PER_MINUTE:-}
    FISHPROJ_ANONYMOUS_REQUESTS_PER_MINUTE: ${FISHPROJ_ANONYMOUS_REQUESTS_PER_MINUTE:-}
    FISHPROJ_HEAVY_REQUESTS_PER_MINUTE: ${FISHPROJ_HEAVY_REQUESTS_PER_MINUTE:-}
    FISHPROJ_HEAVY_REQUESTS_AT_ONCE: ${FISHPROJ_HEAVY_REQUESTS_AT_ONCE:-}
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

x-worker-health: &worker-health
  test: ["CMD-SHELL", "find /tmp/alive -mmin -1 | grep -q ."]
  interval: 30s
  start_period: 60s

services:
  web:
    <<: *fishproj
    command: ["fishproj", "serve", "--host", "0.0.0.0", "--no-workers"]
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      timeout: 5s
      start_period: 120s

  worker:
    <<: *fishproj
    command: ["fishproj", "worker", "--queue", "quick", "--alive-file", "/tmp/alive"]
    healthcheck: *worker-health

  long-worker:
    <<: *fishproj
    command: ["fishproj", "worker", "--queue", "long", "--alive-file", "/tmp/alive"]
    healthcheck: *worker-health

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: fishproj
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "fishproj"]
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7
    restart: unless-stopped
    # Redis holds only wake-up calls, so it keeps nothing on disk.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      FISHPROJ_DOMAIN: ${FISHPROJ_DOMAIN:?Set FISHPROJ_DOMAIN in .env}
    ports:
      - "80:80"
      - "443:443"
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on:
      web:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8080"]
      interval: 30s

volumes:
  data:
  postgres:
  certificates:
