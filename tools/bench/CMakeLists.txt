find_package(benchmark REQUIRED)
noisefloor_program(bench_step step.cpp noisefloor::vehicle noisefloor::table)
