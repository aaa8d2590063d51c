import pytest

from slpviz.support import container, limits
from slpviz.support.errors import LimitError

VERSION_2 = {
    "proc/self/cgroup": "0::/class/visitor\n",
    "sys/fs/cgroup/class/visitor/memory.max": "max\n",
    "sys/fs/cgroup/class/memory.max": "1000\n",
    "sys/fs/cgroup/class/memory.current": "700\n",
    "sys/fs/cgroup/class/memory.stat": "anon 400\ninactive_file 200\nactive_file 100\n",
    "sys/fs/cgroup/memory.max": "9000\n",
}
VERSION_1 = {
    "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/a path that the container cannot see\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "1000\n",
    "sys/fs/cgroup/memory/memory.usage_in_bytes": "700\n",
    "sys/fs/cgroup/memory/memory.stat": "inactive_file 1\ntotal_inactive_file 50\n",
    "sys/fs/cgroup/memory/other/memory.limit_in_bytes": "5\n",
}
UNCAPPED = {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}


@pytest.mark.parametrize(
    ("files", "free"), [(VERSION_2, 600), (VERSION_1, 350), (UNCAPPED, None), ({}, None)]
)
def test_the_tightest_cap_less_what_cannot_be_dropped(files, free, tmp_path):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert container.free_under_cap(tmp_path) == free


def test_work_over_the_cap_is_refused(monkeypatch):
    monkeypatch.setattr(container, "free_under_cap", lambda: 200 * 10**6)
    with pytest.raises(LimitError, match="200 MB are free"):
        limits.check_memory(300 * 10**6, "counting")
