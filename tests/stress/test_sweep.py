import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from hiq_torch import HiqError, encode
from hiq_torch.qr.layout import data_modules
from hiq_torch.stress import workers
from hiq_torch.stress.decoders import DEFAULT_DECODER, PAPER_DECODER, Decoder
from hiq_torch.stress.plans import measure, together
from hiq_torch.stress.scanning import run_trial
from hiq_torch.stress.sweep import open_sweep
from hiq_torch.stress.trial import Named, Trial


@pytest.fixture
def rendered(monkeypatch):
    """The trials that were run, rather than found in a journal."""
    trials = []

    def noting(trial, decoders):
        trials.append(trial)
        return run_trial(trial, decoders)

    monkeypatch.setattr(workers, "run_trial", noting)
    return trials


def run(plan, journal=None):
    with open_sweep(journal_path=journal) as sweep:
        return sweep.run(plan)


def test_a_large_print_reads_at_once(case):
    (scan,) = run_trial(case.trial(15, 0), [DEFAULT_DECODER])
    assert (scan.read, scan.wrong, scan.frames, scan.failure) == (True, False, 1, None)
    assert np.sum(scan.confusion) == data_modules(case.design.version).sum()
    assert np.trace(scan.confusion) > 0.95 * np.sum(scan.confusion)


def test_a_speck_is_not_located_in_any_frame(case):
    (scan,) = run_trial(case.trial(1, 0), [DEFAULT_DECODER])
    assert (scan.read, scan.frames, scan.stage, scan.confusion) == (False, 2, "finders", None)


def test_another_payload_than_the_printed_one_counts_as_wrong(case, monkeypatch):
    other = encode(b"something else", version=case.design.version)
    monkeypatch.setattr(Trial, "symbol", other)
    with open_sweep() as sweep:
        cell = sweep.run(measure(case, 15, 2))
    assert (cell.tally.read, len(cell.tally.wrong)) == (0, 2)
    assert [request.trial.seed for request in sweep.wrong] == [0, 1]


def test_compared_decoders_see_the_same_frames_rendered_once(case, rendered):
    cases = [case, replace(case, decoder=PAPER_DECODER)]
    together_cells = run(together(measure(each, 7, 2) for each in cases))
    assert len(rendered) == 2
    alone = run(measure(cases[1], 7, 2))
    assert alone.tally.located
    assert np.array_equal(alone.tally.confusion, together_cells[1].tally.confusion)


def test_a_journal_spares_the_scans_already_done(case, rendered, tmp_path):
    run(measure(case, 9, 2), tmp_path / "journal")
    resumed = run(measure(case, 9, 3), tmp_path / "journal")
    assert [trial.seed for trial in rendered] == [0, 1, 2]
    assert np.array_equal(resumed.tally.confusion, run(measure(case, 9, 3)).tally.confusion)


def test_an_edited_preset_or_model_finds_nothing_in_the_journal(case, rendered, tmp_path):
    edited = Named(case.printer.name, case.printer.preset.replace(dot_gain=0.2))
    retrained = Decoder(case.decoder.name, "qda")
    for each in (case, replace(case, printer=edited), replace(case, decoder=retrained)):
        run(measure(each, 12, 1), tmp_path / "journal")
    assert len(rendered) == 3


def test_a_foreign_or_newer_journal_is_refused(case, tmp_path):
    (tmp_path / "foreign").write_bytes(b"no database" * 100)
    with closing(sqlite3.connect(tmp_path / "newer")) as database:
        database.execute("PRAGMA user_version = 2")
    for name, cause in (("foreign", "damaged"), ("newer", "version 2")):
        with pytest.raises(HiqError, match=cause):
            run(measure(case, 12, 1), tmp_path / name)


def test_a_containers_quota_bounds_the_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CPU_QUOTA", quota := tmp_path / "cpu.max")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for text, cores in (("150000 100000", 2), ("max 100000", 64)):
        quota.write_text(text)
        assert workers.usable_cores() == cores
