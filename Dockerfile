FROM python:3.13-slim

RUN useradd --create-home --uid 10001 lab
USER 10001
WORKDIR /home/lab/app
ENV PATH=/home/lab/venv/bin:$PATH PIP_NO_CACHE_DIR=1 PYTHONUNBUFFERED=1

# The libraries have a layer of their own, which a change to the code leaves alone.
COPY --chown=10001 requirements.txt ./
RUN python -m venv /home/lab/venv && pip install -r requirements.txt
COPY --chown=10001 . ./
RUN pip install ".[cluster]"

ENV INFERABILITY_HOST=0.0.0.0 PORT=8050
EXPOSE 8050
CMD ["gunicorn", "app:server"]
