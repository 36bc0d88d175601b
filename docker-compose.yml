# Quoin on PostgreSQL. First: echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
services:
  quoin:
    build: .
    restart: unless-stopped
    ports:
      - "127.0.0.1:4000:4000"
    environment:
      QUOIN_DATABASE_URL: "postgres://quoin:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@postgres/quoin"
      # If this is empty, the first start makes a token and prints it in the log.
      QUOIN_ADMIN_TOKEN: "${QUOIN_ADMIN_TOKEN:-}"
    volumes:
      # To serve a site of your own, write ./my-site:/site:ro here.
      - site:/site
      - data:/data
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: quoin
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}"
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=quoin"]
      interval: 2s
      retries: 30

volumes:
  site:
  data:
  postgres:
