import gymnasium
import pytest

from conwip_gym import Instance

LINE = Instance(
    [[2, 4], [2, 4], [2, 2]], 1, name="$x^$", job_names=["=1+1", "[red]", "$x^$"], machine_names=["$x^$", "Ö"]
)


def test_the_window_opens_once_and_closes():
    from matplotlib import pyplot

    env = gymnasium.make("Conwip-v0", instance=LINE, render_mode="human")
    env.reset(), env.step(0)
    assert len(pyplot.get_fignums()) == 1
    env.close()
    assert not pyplot.get_fignums()


@pytest.mark.filterwarnings("ignore:.*Overwriting existing videos")
def test_record_video(tmp_path):
    env = gymnasium.wrappers.RecordVideo(
        gymnasium.make("Conwip-v0", instance=LINE, render_mode="rgb_array"), str(tmp_path)
    )
    env.reset(), env.step(0), env.step(1), env.step(2), env.close()
    assert next(tmp_path.glob("*.mp4")).stat().st_size > 1000
