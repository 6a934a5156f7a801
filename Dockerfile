FROM python:3.13-slim

ENV FISHPROJ_DATA_DIR=/data PYTHONUNBUFFERED=1 OPENBLAS_NUM_THREADS=1

COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt /source \
    && useradd --create-home --uid 1000 fishproj \
    && install -d -o fishproj -g fishproj -m 700 /data

USER fishproj
WORKDIR /data
EXPOSE 8000
CMD ["fishproj", "serve", "--host", "0.0.0.0"]
