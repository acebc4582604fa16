"""The Python end of pipe.cc. A message is a dict, which lacks the fields that are zero."""

import json
import subprocess
import threading


class Pipe:
    """`hear` and `send` give the type of each topic. `on_message` is called from a thread."""

    def __init__(self, on_message, hear, send=None):
        command = ["gz-pipe"]
        for way, topics in (("hear", hear), ("send", send or {})):
            command += [word for each in topics.items() for word in (way, *each)]
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        # A session of its own, so that a Ctrl-C reaches only its owner.
        self._process = subprocess.Popen(command, start_new_session=True, **streams)
        self._reader = threading.Thread(target=self._read, args=[on_message], daemon=True)
        self._reader.start()

    def close(self):
        self._process.kill()
        self._reader.join()
        self._process.communicate()

    def send(self, topic, message):
        print(topic, json.dumps(message), file=self._process.stdin)

    def _read(self, on_message):
        for line in self._process.stdout:
            if line.endswith("\n"):  # the kill may cut the last one short
                topic, _, text = line.partition(" ")
                on_message(topic, json.loads(text))


def numbers(message, axes="xyz"):
    """The components of a vector or a quaternion."""
    return {axis: float(message.get(axis, 0)) for axis in axes}


def seconds(time):
    """A `gz.msgs.Time` as whole seconds and nanoseconds."""
    return int(time.get("sec", 0)), time.get("nsec", 0)
