FROM python:3.11-slim

WORKDIR /app
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && useradd --create-home --uid 10001 planner \
    && install -d -o planner /data

USER 10001
WORKDIR /home/planner
ENV FLP_PROJECTS=/data
VOLUME /data
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=4)"]

# All of the container's own addresses; `docker run -p 127.0.0.1:8501:8501` decides who can reach them.
CMD ["flp", "app", "--host", "0.0.0.0", "--port", "8501"]
