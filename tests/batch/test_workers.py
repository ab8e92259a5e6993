from synth.batch.workers import on_cores


def test_a_task_that_kills_its_process_costs_that_task_only():
    tasks = ["1 + 1", "__import__('os')._exit(1)", "2 + 2", "1 / 0", "3 + 3"]
    results = dict(on_cores(eval, tasks, cores=2))
    assert [results[task] for task in tasks[::2]] == [2, 4, 6]
    assert "died" in str(results[tasks[1]])
    assert isinstance(results["1 / 0"], ZeroDivisionError)


def test_a_batch_starts_no_more_threads_than_its_cores():
    task = (
        "len(set(__import__('synth.threads').threads.on_all_cores("
        "lambda part: __import__('time').sleep(0.01) or __import__('threading').get_ident(), range(8))))"
    )
    assert [count for _, count in on_cores(eval, [task] * 3, cores=2)] == [1, 1, 1]
