"""The procedure of the `abr` paradigm, as sentences for a paper's methods."""

from assr_rig.analysis.pages.prose import by_condition, decibels, listed, number, seconds, sentences, span
from assr_rig.paradigms.abr.design import Design


def procedure_text(design: Design) -> str:
    settings = design.settings
    conditions = design.protocol.conditions
    polarity = "alternated" if design.alternating else f"was that of {settings.polarity}"
    weights = "weighted by the inverse of their variance" if settings.weighted else "not weighted"
    window = by_condition(conditions, lambda condition: span(*map(seconds, design.test_window_s(condition))))
    counts = by_condition(conditions, lambda condition: str(design.count(condition)))
    clear_fmp = design.goals(conditions[0]).clear_fmp
    masking = "Noise was added in the other ear where the sound could reach that cochlea and the rig allowed it."
    return sentences(
        _levels(design),
        f"Polarity {polarity}.",
        masking if settings.masking == "auto" else "No masking was added in the other ear.",
        f"Blocks of about 0.25 s of sweeps, {weights}, were averaged into two buffers.",
        f"The variance of the average over {window} was tested against that of its residual noise (Fmp), with the "
        f"null distribution taken from the blocks and an alpha of {number(settings.alpha)} shared among the looks.",
        f"A level ended when it was significant with an Fmp of at least {number(clear_fmp)}, when it was "
        f"decided with at most {number(settings.noise_nv)} nV of residual noise, or after {counts} accepted sweeps.",
    )


def _levels(design: Design) -> str:
    settings = design.settings
    if settings.search == "all":
        return "Every level was played."
    text = (
        f"Each series began at no more than {decibels(settings.start_db)}, and moved among its levels until a response "
        "lay just above a level without one, so not every level was played."
    )
    if settings.always_db:
        text += f" Every series included {listed(map(decibels, settings.always_db))}, averaged to a higher Fmp."
    return text
