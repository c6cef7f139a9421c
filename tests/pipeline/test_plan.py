from tbprev.config.load import load_config
from tbprev.pipeline.plan import Plan


def test_cluster_requests_follow_the_input_and_double_on_retry(tmp_path):
    small, large = tmp_path / "small.csv", tmp_path / "large.csv"
    small.touch()
    with large.open("wb") as sparse:
        sparse.truncate(2 * 10**9)
    plan = Plan(load_config(inputs=[small, large]), tmp_path)
    megabytes = plan.request(1000, per_gb=500)
    asked = [megabytes({"extract": name}, attempt=1) for name in plan.extracts]
    assert asked == [1000, 2000]
    assert [megabytes({}, attempt) for attempt in (1, 2, 3)] == [2000, 4000, 8000]
