"""Records click trains on the virtual rig, and gives each rate's trials to MNE for their phase coherence."""

from assr_rig import api

session = api.run("click-train-40hz", rig="virtual", subject="S01", out="data", seed=1)  # or api.open_session(folder)
print(session.raw())

for condition in session.conditions:
    epochs = session.epochs(condition)
    rate_hz = epochs.metadata["rate"].iloc[0]
    _, coherence = epochs.compute_tfr("morlet", [rate_hz], n_cycles=rate_hz / 4, average=True, return_itc=True)
    steady = coherence.get_data(tmin=0.2, tmax=0.5).mean()
    print(f"{rate_hz:g} Hz: {len(epochs)} trials, phase coherence {steady:.2f} (simulated)")
