web: env INFERABILITY_HOST=${INFERABILITY_HOST:-0.0.0.0} gunicorn app:server
worker: python app.py worker
