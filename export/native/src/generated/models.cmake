# Written by export/native/generate.py from the Python package. Do not edit.
set(HIQ_DEFAULT_MODELS cnn-1 cnn-2 cnn cnn-4)
