"""Every measured figure in the docs comes from here: python3 dev.py bench [NAME ...]"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
