# Build from the root of the repository: docker build -f docker/Dockerfile -t nexus .
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY tools/install-packages tools/debian-packages.txt tools/
RUN tools/install-packages build package
COPY . .
ARG JOBS
RUN --mount=type=cache,target=/var/cache/nexus-ccache \
    --mount=type=secret,id=authorities \
    export CCACHE_DIR=/var/cache/nexus-ccache \
    && if [ -s /run/secrets/authorities ]; then export NODE_EXTRA_CA_CERTS=/run/secrets/authorities; fi \
    && cmake -S . -B build -G Ninja -DNEXUS_BUILD_TESTS=OFF \
    && cmake --build build -j "${JOBS:-$(nproc)}" --target nexus_package

FROM ${BASE}
# The ids are fixed so that a volume stays readable from one image to the next.
RUN --mount=type=bind,from=build,source=/src/build/package,target=/mnt \
    groupadd --gid 7690 nexus \
    && useradd --uid 7690 --gid nexus --home-dir /var/lib/nexus --shell /usr/sbin/nologin nexus \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /mnt/nexus_*.deb \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*
COPY docker/entrypoint /usr/local/bin/nexus-entrypoint

ENV NEXUS_CONFIG=/etc/nexus/nexus.toml \
    NEXUS_GRPC_LISTEN=0.0.0.0:7690 \
    NEXUS_BOLT_LISTEN=0.0.0.0:7687 \
    NEXUS_HTTP_LISTEN=0.0.0.0:7474
USER 7690:7690
WORKDIR /var/lib/nexus
VOLUME /var/lib/nexus
EXPOSE 7690 7687 7474
# The start period is for the replay of a long WAL.
HEALTHCHECK --interval=10s --timeout=5s --start-period=5m CMD ["nexus", "health"]
ENTRYPOINT ["nexus-entrypoint"]
CMD ["nexusd"]
