from experiments.cluster.backlog import Backlog, Job, batch_seconds


def backlog(seconds_each):
    """Of 100 designs, whose method has shown its pace, unless that is None."""
    waiting = Backlog()
    waiting.add([Job(str(number), "ula", 1.0, {}) for number in range(100)])
    if seconds_each:
        waiting.timed(waiting.jobs[0], seconds_each)
    return waiting


def test_batches_grow_with_the_cluster_and_only_for_designs_known_to_be_short():
    def size(seconds_each, cpus):
        return len(backlog(seconds_each).take(100, batch_seconds(cpus)))

    assert [size(1, cpus) for cpus in (2, 100, 10_000)] == [1, 2, 4]
    assert [size(seconds, 2) for seconds in (None, 0.1, 1e-4)] == [1, 2, 32]


def test_every_design_is_taken_once_and_one_that_may_have_crashed_goes_alone():
    waiting = backlog(0.01)
    waiting.jobs[40].alone = True
    batches = []
    while waiting:
        batches.append([int(job.work) for job in waiting.take(7, 1)])
    assert sorted(number for batch in batches for number in batch) == list(range(100))
    assert ([40] in batches, max(map(len, batches))) == (True, 7)
