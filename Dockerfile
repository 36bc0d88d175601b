FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path api --root /usr/local

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home quoin \
    && install -d -o quoin -g quoin /site /data
COPY --from=build /usr/local/bin/quoin /usr/local/bin/quoin

USER 10001
ENV QUOIN_SITE=/site QUOIN_DATA_DIR=/data QUOIN_LISTEN=0.0.0.0:4000
VOLUME ["/site", "/data"]
EXPOSE 4000
HEALTHCHECK --interval=10s --timeout=3s --start-period=30s \
    CMD ["curl", "--fail", "--silent", "http://127.0.0.1:4000/health"]
ENTRYPOINT ["quoin"]
# Serves /site, after filling it with the starter site if it holds none.
CMD ["demo"]
