"""Answers look-ups with the real tf2 of Debian's python3-tf2, under the system's own Python."""

import json
import sys

import tf2_py
from genpy import Time
from geometry_msgs.msg import Quaternion, TransformStamped, Vector3


def answer(buffer, target, source, time):
    try:
        found = buffer.lookup_transform_core(target, source, Time.from_sec(time))
    except tf2_py.TransformException:
        return None
    p, q = found.transform.translation, found.transform.rotation
    return found.header.stamp.to_sec(), (p.x, p.y, p.z, q.x, q.y, q.z, q.w)


def answers(links, questions):
    buffer = tf2_py.BufferCore()
    for parent, child, time, pose in links:
        entry = TransformStamped(child_frame_id=child)
        entry.header.frame_id, entry.header.stamp = parent, Time.from_sec(time or 0)
        entry.transform.translation = Vector3(*pose[:3])
        entry.transform.rotation = Quaternion(*pose[3:])
        (buffer.set_transform if time else buffer.set_transform_static)(entry, "test")
    return [answer(buffer, *question) for question in questions]


if __name__ == "__main__":
    json.dump([answers(*case) for case in json.load(sys.stdin)], sys.stdout)
