"""A real PostgreSQL server and an S3 server, each started here, on loopback, with dummy credentials."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import uuid
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.support import free_port
from tests.waiting import wait_until

PASSWORD = "dummy p@ss/w:rd%41-zq7"
S3_ENVIRONMENT = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    "S3_KEY": "dummy-key",
    "S3_SECRET": "dummy/secret+xk4",
}


@dataclass(frozen=True)
class Database:
    port: int
    name: str = "postgres"

    @property
    def url(self):
        """As the settings name it."""
        return f"postgresql://mill:${{DB_PASSWORD}}@127.0.0.1:{self.port}/{self.name}"

    def cursor(self):
        import psycopg2

        connection = psycopg2.connect(
            host="127.0.0.1", port=self.port, dbname=self.name, user="mill", password=PASSWORD
        )
        connection.autocommit = True
        return connection.cursor()

    def execute(self, statement):
        cursor = self.cursor()
        with closing(cursor.connection):
            cursor.execute(statement)
            return cursor.description and cursor.fetchall()

    def another(self):
        """A new, empty database on the same server."""
        name = f"d{uuid.uuid4().hex}"
        self.execute(f"CREATE DATABASE {name}")
        return Database(self.port, name)


@contextmanager
def postgres_server():
    pytest.importorskip("psycopg2")
    found = [
        *filter(None, [shutil.which("initdb")]),
        *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")),
    ]
    if not found:
        pytest.skip("PostgreSQL's initdb is not installed")
    programs, port = Path(found[-1]).resolve().parent, free_port()
    with tempfile.TemporaryDirectory(prefix="postgres-") as folder:
        Path(folder, "password").write_text(PASSWORD)
        options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL does not run as root
            options["user"] = "nobody"
            shutil.chown(folder, "nobody")
        creation = "-D data -U mill --pwfile password -A md5 -E UTF8 --no-locale --no-sync"
        subprocess.run([programs / "initdb", *creation.split()], check=True, **options)
        serving = f"-D data -h 127.0.0.1 -p {port} -F -c unix_socket_directories= -c timezone=Asia/Tokyo"
        with subprocess.Popen([programs / "postgres", *serving.split()], **options) as server:
            try:
                ready = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port), "-U", "mill"]
                wait_until(lambda: subprocess.call(ready) == 0, 60)
                yield Database(port)
            finally:
                server.send_signal(signal.SIGINT)


@dataclass(frozen=True)
class Bucket:
    port: int
    name: str = ""

    @property
    def options(self):
        """As the settings give them. The client's own retries are off, to save their waits."""
        return (
            f"options = {{endpoint_url = 'http://127.0.0.1:{self.port}', key = '${{S3_KEY}}', "
            "secret = '${S3_SECRET}', config_kwargs = {retries = {total_max_attempts = 1}}}"
        )

    def system(self):
        import s3fs

        key, secret = S3_ENVIRONMENT["S3_KEY"], S3_ENVIRONMENT["S3_SECRET"]
        return s3fs.S3FileSystem(endpoint_url=f"http://127.0.0.1:{self.port}", key=key, secret=secret)

    def put(self, objects):
        self.system().pipe(
            {f"{self.name}/{key}": text.encode() for key, text in objects.items()}, batch_size=8
        )

    def another(self):
        """A new, empty bucket on the same server."""
        name = f"b{uuid.uuid4().hex}"
        self.system().call_s3("create_bucket", Bucket=name)
        return Bucket(self.port, name)


@contextmanager
def s3_server():
    pytest.importorskip("s3fs")
    pytest.importorskip("flask_cors")
    pytest.importorskip("moto")
    port = free_port()
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | S3_ENVIRONMENT, **quiet) as server:
        try:
            wait_until(lambda: not socket.create_connection(("127.0.0.1", port)).close(), 120)
            yield Bucket(port)
        finally:
            server.terminate()


@contextmanager
def cutting_proxy(port, after_bytes, times):
    """A port that leads to another, and drops the first connections that carry that many bytes back."""
    cuts = []

    def relay(source, sink, limit):
        carried = 0
        with suppress(OSError):
            while data := source.recv(1 << 14):
                carried += len(data)
                if limit and carried > limit and len(cuts) < times:
                    cuts.append(carried)
                    break
                sink.sendall(data)
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        source.close()

    def accept(listener):
        with suppress(OSError):
            while True:
                client, server = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                for ends in ((client, server, None), (server, client, after_bytes)):
                    threading.Thread(target=relay, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, args=[listener], daemon=True).start()
        try:
            yield listener.getsockname()[1], cuts
        finally:
            with suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)
