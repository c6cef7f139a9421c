"""Hands a job to the run's warm process, or with none, runs it in a Python of its own.

It is run as a file, and imports nothing but the standard library, so that it starts at once.
"""

import json
import os
import socket
import sys

SOCKET = "private/work/warm.socket"


def main(arguments: list[str]) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        if server.connect_ex(SOCKET):
            os.execv(sys.executable, [sys.executable, "-P", "-m", "tbprev.pipeline", *arguments])
        socket.send_fds(server, [b"\0"], [sys.stdout.fileno(), sys.stderr.fileno()])
        server.sendall(f"{json.dumps(arguments)}\n".encode())
        if status := server.recv(1):
            return status[0]
    print(f"The {arguments[0]} job was killed, perhaps for want of memory.", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
