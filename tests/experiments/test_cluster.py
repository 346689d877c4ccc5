"""Experiments on a Dask cluster."""

import os
import subprocess
import sys
import time

from allstable import Market, lottery_chances, simulate
from tests.experiments.tied_market import LEFT, TIED


def test_a_dask_cluster_that_loses_a_worker_gives_the_rows_of_a_local_run(tmp_path):
    from distributed import Client

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        return subprocess.Popen(
            [*command, "--scheduler-file", address_file], cwd=tmp_path, stderr=subprocess.DEVNULL
        )

    def slow_process_id(lattice):
        time.sleep(0.05)
        return os.getpid()

    def end_a_worker(done, total):
        if done >= total // 2:
            workers[0].kill()

    address_file = str(tmp_path / "scheduler.json")
    scheduler = start("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0")
    workers = [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        with Client(scheduler_file=address_file, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        remote = simulate(
            "uniform",
            n=12,
            markets=80,
            measures={"process": slow_process_id},
            scheduler=address,
            progress=end_a_worker,
        )
        assert workers[0].poll() is not None
        assert {row.pop("process") for row in remote.rows} == {worker.pid for worker in workers}
        assert remote.rows == simulate("uniform", n=12, markets=80, workers=1).rows
        market = Market(LEFT, TIED, seed=1)
        assert lottery_chances(market, 40, scheduler=address) == lottery_chances(market, 40)
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()
