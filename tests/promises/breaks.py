"""Lists what would break a program that was written against an earlier description. Adding breaks nothing."""

MAY_BE_EMPTY = {"warnings[]", "missing[]", "sound_cards[]", "streams[]", "ports[]"}
"""What is in these lists depends on the computer, or on what a release sees fit to say."""
OCCASIONAL = {"absent_at_s", "amplitude_inflated", "reason", "unconfirmed"}
"""A response has these keys only after some outcomes, which a corrected result may no longer have."""


def in_command(then, now):
    breaks = []
    for number, argument in enumerate(then["arguments"]):
        if number < len(now["arguments"]):
            breaks += _in_parameter(f"argument {number + 1}", argument, now["arguments"][number])
        else:
            breaks.append(f"argument {number + 1} is gone")
    if any(argument.get("required") for argument in now["arguments"][len(then["arguments"]) :]):
        breaks.append("a new argument is required")
    for name, flag in then["flags"].items():
        if name in now["flags"]:
            breaks += _in_parameter(name, flag, now["flags"][name])
        else:
            breaks.append(f"{name} is gone")
    for name, flag in now["flags"].items():
        if name not in then["flags"] and flag.get("required"):
            breaks.append(f"{name} is new and required")
    return breaks


def _in_parameter(name, then, now):
    breaks = []
    if now["values"] not in (then["values"], -1):  # -1 is any number
        breaks.append(f"{name} takes {now['values']} values, not {then['values']}")
    if then.get("repeats") and not now.get("repeats"):
        breaks.append(f"{name} can no longer be repeated")
    if now.get("required") and not then.get("required"):
        breaks.append(f"{name} is now required")
    if not then.get("required") and now.get("default") != then.get("default"):
        breaks.append(f"{name} has another default")
    return breaks


def in_function(then, now):
    breaks = []
    for position, (name, parameter) in enumerate(then.items()):
        if parameter["kind"] == "variadic keyword":
            continue  # its keys are tried in calls
        if name not in now:
            breaks.append(f"{name} is gone")
            continue
        moved = now[name]["kind"] != parameter["kind"] or list(now).index(name) != position
        if parameter["kind"] == "positional or keyword" and moved:
            breaks.append(f"{name} is no longer argument {position + 1}")
        if "default" in parameter and now[name].get("default") != parameter["default"]:
            breaks.append(f"{name} has another default")
    for name, parameter in now.items():
        if name not in then and "default" not in parameter and not parameter["kind"].startswith("variadic"):
            breaks.append(f"{name} is new and required")
    return breaks


def in_result(then, now):
    """A reader needs every key that it knew, with no type that it did not know."""
    breaks = []
    for place, keys in then.items():
        if place not in now and place in MAY_BE_EMPTY:
            continue
        for key, types in keys.items():
            known = set(types.split())
            if "number" in known:
                known.add("integer")
            found = now.get(place, {}).get(key, set())
            if not found and key not in MAY_BE_EMPTY | OCCASIONAL:
                breaks.append(f"{place}: {key} is gone")
            breaks += [f"{place}: {key} is now {name}" for name in sorted(found - known)]
    return breaks


def in_schema(then, now):
    """A writer needs every key to take all that it took, and no more keys to be required."""
    breaks = []
    for place, keys in then.items():
        current = now.get(place, {})
        for key, words in keys.items():
            taken = current.get(key, set())
            for word in words.split():
                widened = (word.startswith("=") and "string" in taken) or (word == "integer" and "number" in taken)
                if word != "required" and word not in taken and not widened:
                    breaks.append(f"{place}: {key} no longer takes {word}")
        for key, taken in current.items():
            if "required" in taken and "required" not in keys.get(key, "").split():
                breaks.append(f"{place}: {key} is now required")
    return breaks
