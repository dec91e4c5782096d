"""What one message costs rank 0. Run on two ranks; prints seconds per message and per byte."""

import pickle
import time

from cdmpi.engine.mpi import World

LARGE = 1 << 20


def one_way(world: World, length: int, turns: int) -> float:
    payload, start = bytes(length), time.perf_counter()
    for _ in range(turns):
        if world.rank:
            world.send(0, pickle.loads(world.receive()[1]))
        else:
            world.send(1, payload)
            world.receive()
    return (time.perf_counter() - start) / turns / 2


if __name__ == "__main__":
    world = World()
    _, small, large = one_way(world, 0, 200), one_way(world, 0, 5000), one_way(world, LARGE, 300)
    if world.rank == 0:
        print(small, (large - small) / LARGE)
