# hiq_jni.cpp finds this class and its methods by name.
-keep class hiq.Native { *; }
