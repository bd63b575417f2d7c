"""The logic of an auditory brainstem response: which level comes next, its threshold, and its waves."""
