"""The only code that imports numba. It turns a kernel into an object file, usually in a process of its own.

It extends numba in the documented ways, but for these internals:

- `pipeline.py` names the passes that it leaves out, and subclasses `JITCodeLibrary`. A helper is then optimised once
  and never turned into machine code by itself, which halves the time that compiling takes.
- `lowering.py` and `entries.py` set the fields of numba's array struct, since no documented call makes an array
  without numba's runtime. They call a compiled function by `call_conv`, since a `cfunc` would swallow its exceptions.
- `language/helpers.py` has the two attributes by which numba knows a function whose source it should paste.
"""
