"""Jobs that start warm.

Imports and compiled kernels take a job about two seconds to load, and most jobs need less than that
for their trials. So one process beside Snakemake loads them once and forks a copy for each job.
The job's own process hands over its call and waits. Where that is not possible (on a cluster's
worker, off Linux, with several threads, or with SSC_GOMP_COLD set) it does the work itself.
"""

import atexit
import gc
import os
import pickle
import select
import socket
import struct
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from .job import Job

_ADDRESS = "SSC_GOMP_WARM"
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# By default glibc returns each large array to the system, and the next trial faults it in again.
_REUSE_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


def start() -> None:
    """Start the process that forks the jobs. It ends with the caller, however that ends."""
    if sys.platform != "linux" or os.environ.get("SSC_GOMP_COLD"):
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind("")  # Linux picks a name, and keeps no file for it
        listener.listen(1024)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | dict.fromkeys(THREAD_VARIABLES, "1") | _REUSE_MEMORY,
        )
        atexit.register(server.communicate)
        os.environ[_ADDRESS] = listener.getsockname().hex()


def run(job: Job, threads: int) -> int:
    """The exit code of `job`, run warm if it can be."""
    if threads > 1 or _ADDRESS not in os.environ:
        return job.run()
    with socket.socket(socket.AF_UNIX) as line:
        if line.connect_ex(bytes.fromhex(os.environ[_ADDRESS])) or not _is_ours(line):
            return job.run()
        with suppress(ConnectionError):
            socket.send_fds(line, [b"."], [1, 2])
            line.sendall(pickle.dumps((job, dict(os.environ))))
            if reply := line.recv(1):
                return reply[0]
    print(f"The job was killed, perhaps for lack of memory (see {job.log}).", file=sys.stderr)
    return 1


def _is_ours(line: socket.socket) -> bool:
    """Whether the other end has our user and session. A cluster's job has a session of its own."""
    with suppress(OSError):
        credentials = line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        process, user, _ = struct.unpack("iII", credentials)
        return process > 0 and user == os.getuid() and os.getsid(process) == os.getsid(0)
    return False


def _serve(listener: socket.socket) -> None:
    loaded = set()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as line, suppress(ConnectionError, EOFError, pickle.PickleError):
            if not _is_ours(line):
                continue
            streams = socket.recv_fds(line, 1, 2)[1]
            with line.makefile("rb") as message:
                job, environment = pickle.load(message)
            if job.module not in loaded:
                loaded.add(job.module)
                _preload(job.module)
            if os.fork() == 0:
                listener.close()
                _work(job, environment, streams, line)
            for stream in streams:
                os.close(stream)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


def _preload(module: str) -> None:
    """Import `module`, and call its `preload` if it has one."""
    with suppress(Exception):  # the job meets the same error, and reports it
        getattr(import_module(module), "preload", lambda: None)()
    gc.freeze()  # or each copy's first collection would touch, and so copy, every page


def _work(
    job: Job, environment: dict[str, str], streams: list[int], line: socket.socket
) -> NoReturn:
    def end_with_the_caller() -> None:
        with suppress(OSError):
            line.recv(1)
        os._exit(1)

    code = 1
    try:
        for number, stream in enumerate(streams, start=1):
            os.dup2(stream, number)
        os.environ.update(environment)
        if "numpy.random" in sys.modules:  # or all copies would share one stream
            sys.modules["numpy.random"].seed()
        threading.Thread(target=end_with_the_caller, daemon=True).start()
        code = job.run()
        sys.stdout.flush()
    finally:
        with suppress(OSError):
            line.send(bytes([code]))
        os._exit(code)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # unloading the libraries would take another second
