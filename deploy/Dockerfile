# One image for every service. Build it from the repository's root:
#   docker build -f deploy/Dockerfile -t goldenhour:0.1.0 .
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
COPY pyproject.toml README.md LICENSE /source/
COPY goldenhour /source/goldenhour
COPY orchestrator /source/orchestrator
COPY workers /source/workers
WORKDIR /source
RUN python -m venv /opt/goldenhour \
    && /opt/goldenhour/bin/pip install --no-cache-dir ".[all]"

FROM ${BASE_IMAGE}
# osmium's wheel links to libexpat, which the slim image lacks.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/goldenhour /opt/goldenhour
# Kernels for a generic processor, since numba would compile anew on any other than the builder's.
ENV PATH=/opt/goldenhour/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/kernels \
    NUMBA_CPU_NAME=generic
RUN python -P -m goldenhour_workers.precompile && chmod -R a+rX /opt/kernels
USER 10001:10001
CMD ["goldenhour", "--help"]
