# From the root of the checkout: docker build -f deploy/Dockerfile -t gridfront .
FROM python:3.11-slim

RUN useradd --uid 10001 --create-home gridfront && install -d -o gridfront /data /cache
COPY pyproject.toml README.md constraints.txt /src/
COPY protos /src/protos
COPY plugins /src/plugins
COPY services /src/services
COPY client /src/client
RUN pip install --no-cache-dir --constraint /src/constraints.txt '/src[dask]' && rm -r /src

USER 10001
# Kernels are compiled for the processor that they run on, so not here but at the first start.
ENV NUMBA_CACHE_DIR=/cache
WORKDIR /data
EXPOSE 50051 8443
CMD ["gridfront", "serve"]
