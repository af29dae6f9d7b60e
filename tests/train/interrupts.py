from contextlib import contextmanager

import pytest

from hiq_torch.train import saved_state


@contextmanager
def interrupted_after_one_round():
    """The training inside saves its state once, and is then stopped as by Ctrl-C."""
    save = saved_state.SavedState.save

    def save_and_stop(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(saved_state, "_SAVE_INTERVAL_S", 0)
        patch.setattr(saved_state.SavedState, "save", save_and_stop)
        yield
