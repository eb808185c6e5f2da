"""Two hosts on one machine: network namespaces, and a link between them that can be slow."""
import collections
import contextlib
import fcntl
import multiprocessing
import os
import select
import struct
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

ADDRESSES = ["10.77.0.1", "10.77.0.2"]


def ip(*words: str) -> None:
    subprocess.run(["ip", *words], check=True)


def open_tunnel(name: str) -> int:
    set_interface, tunnel_without_header = 0x400454ca, 0x1001
    device = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(device, set_interface, struct.pack("16sH22x", name.encode(), tunnel_without_header))
    return device


def relay(devices: list[int], delay: float) -> None:
    """Hands each packet to the other side after the delay. Not every kernel has netem."""
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))  # the ranks never give way
    held: collections.deque[tuple[float, int, bytes]] = collections.deque()
    while True:
        pause = max(0.0, held[0][0] - time.monotonic()) if held else None
        for device in select.select(devices, [], [], pause)[0]:
            held.append((time.monotonic() + delay, sum(devices) - device, os.read(device, 65536)))
        while held and held[0][0] <= time.monotonic():
            os.write(*held.popleft()[1:])


@contextlib.contextmanager
def two_hosts(folder: Path, delay: float | None) -> Iterator[Sequence[str]]:
    """Yields the start of a command that runs a rank on each, with a core of its own. Without a
    delay, the link is a plain veth pair."""
    names = [f"tacet{os.getpid()}{side}" for side in "ab"]
    cores = sorted(os.sched_getaffinity(0))
    with contextlib.ExitStack() as stack:
        if delay is None:
            ip("link", "add", names[0], "type", "veth", "peer", "name", names[1])
        else:
            devices = [open_tunnel(name) for name in names]
            for device in devices:
                stack.callback(os.close, device)
        for name, address in zip(names, ADDRESSES):
            ip("netns", "add", name)
            stack.callback(ip, "netns", "delete", name)
            ip("link", "set", name, "netns", name)
            ip("-n", name, "address", "add", f"{address}/24", "dev", name)
            ip("-n", name, "link", "set", name, "up", "mtu", "65000")
            ip("-n", name, "link", "set", "lo", "up")
        if delay is not None:
            forwarder = multiprocessing.Process(target=relay, args=(devices, delay))
            forwarder.start()
            stack.callback(forwarder.join)
            stack.callback(forwarder.kill)
        agent = folder / "agent"
        agent.write_text(f'#!/bin/sh\nshift\nexec ip netns exec {names[1]} taskset -c {cores[-1]} '
                         'unshare --uts sh -c "hostname second; $*"\n')
        agent.chmod(0o755)
        yield ["ip", "netns", "exec", names[0], "taskset", "-c", str(cores[0]), "mpirun",
               "--allow-run-as-root", "--host", ",".join(ADDRESSES), "--bind-to", "none",
               "--mca", "plm_rsh_agent", str(agent), "--mca", "pml", "ob1",
               "--mca", "btl", "tcp,self"]
