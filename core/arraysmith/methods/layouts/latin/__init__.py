"""Latin squares of cyclic difference sets, after Guo, Luo, Lutsenko and Zheng (2019). `method` describes them."""
