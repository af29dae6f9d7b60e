"""The C++ core, measured through the programs that `make native` builds."""
