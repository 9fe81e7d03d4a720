"""Stopping a run at one of its checkpoints."""

from lsmcore.utils import checkpoint


def interrupt_after(monkeypatch, n_saves):
    save, saves = checkpoint.Checkpoint.save, []

    def counting(*arguments):
        save(*arguments)
        saves.append(None)
        if len(saves) == n_saves:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint, "INTERVAL_SECONDS", 0.0)
    monkeypatch.setattr(checkpoint.Checkpoint, "save", counting)
    return saves
