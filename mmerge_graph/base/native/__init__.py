"""From a kernel's Python source to machine code, by way of LLVM."""
