"""Says which software computed the runs of a study folder."""

from sumo_busberth.studies.fingerprint import software
from sumo_busberth.studies.store import Store, named


def origin(store: Store) -> str:
    stored = store.question.get("software") or {}
    text = f"The runs are of SUMO {stored.get('SUMO', 'unknown')}."
    if store.read_only:
        differing = ", ".join(name for name, value in software().items() if stored.get(name) != value)
        text += (
            f" They were computed by other software than this (it differs in: {differing}), and are shown "
            "as they were stored. --update repeats them all with this software, and keeps the old ones."
        )
    if store.changed:
        text += f" The study was updated after these changed: {named(store.changed)}."
    if store.earlier:
        text += f" The results of the earlier software are in {store.earlier.name}/ and are not mixed in."
    return text
