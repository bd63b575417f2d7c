"""Runs three virtual subjects, and pools one of their tables in pandas. `api.group` gives the protocol's statistics."""

import pandas

from assr_rig import api

frames = []
for seed, subject in enumerate(["S01", "S02", "S03"], 1):
    session = api.run("click-train-40hz", rig="virtual", subject=subject, out="cohort", seed=seed)
    frames.append(pandas.DataFrame(session.tables["time-frequency"]).assign(subject=subject))

cohort = pandas.concat(frames)
cohort.to_csv("cohort.csv", index=False)
print("Phase coherence, corrected for the number of trials (simulated):")
print(cohort.pivot_table(values="itpc_corrected", index="subject", columns="rate").round(2))
