find_package(Catch2 2 REQUIRED)
find_package(rapidcheck REQUIRED)

set(NOISEFLOOR_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
    "Third-party maps, models and logs; tests that read them are skipped when the folder is absent")

noisefloor_library(test_support support PUBLIC Catch2::Catch2 noisefloor::base)
target_compile_definitions(noisefloor_test_support PRIVATE
  NOISEFLOOR_SHARED_DIR="${NOISEFLOOR_SHARED_DIR}" NOISEFLOOR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# noisefloor_tests(FOLDER [SHARED] libraries...) builds a folder into test_<its last name>.
# SHARED says that some of its cases are tagged [shared]; they run apart, so that they can be skipped.
function(noisefloor_tests folder)
  cmake_parse_arguments(PARSE_ARGV 1 with "SHARED" "" "")
  get_filename_component(name ${folder} NAME)
  noisefloor_program(test_${name} ${folder} noisefloor::test_support ${with_UNPARSED_ARGUMENTS})
  add_test(NAME ${name} COMMAND test_${name} "~[shared]")
  if(with_SHARED)
    add_test(NAME ${name}.shared COMMAND test_${name} "[shared]")
    set_tests_properties(${name}.shared PROPERTIES SKIP_RETURN_CODE 77)
  endif()
endfunction()

noisefloor_library(lattice_twin twin PUBLIC noisefloor::lattice Eigen3::Eigen)

noisefloor_tests(base)
noisefloor_tests(report/draw noisefloor::draw)
noisefloor_tests(solver/scenario_files SHARED noisefloor::read noisefloor::terrain PkgConfig::stb)
noisefloor_tests(solver/lattice noisefloor::lattice_twin PkgConfig::hwy OpenMP::OpenMP_CXX)
noisefloor_tests(cover noisefloor::cover rapidcheck)
set_tests_properties(cover PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
noisefloor_tests(certify/robot noisefloor::check noisefloor::lattice_twin noisefloor::summary noisefloor::validation)
noisefloor_tests(solver/finite_files SHARED noisefloor::read)
noisefloor_tests(certify/solution SHARED noisefloor::check noisefloor::policy noisefloor::read noisefloor::solver)
noisefloor_tests(certify/finite SHARED noisefloor::check noisefloor::finite noisefloor::read noisefloor::validation
                 Eigen3::Eigen)
noisefloor_tests(sim/runtime noisefloor::runtime noisefloor::table Eigen3::Eigen)
noisefloor_tests(solver/pomdp noisefloor::belief noisefloor::check noisefloor::solver PkgConfig::hwy)
noisefloor_tests(sim/experiment SHARED noisefloor::experiment noisefloor::replay noisefloor::read noisefloor::robot
                 noisefloor::finite noisefloor::meta OpenMP::OpenMP_CXX)

noisefloor_program(robot_loop ${PROJECT_SOURCE_DIR}/examples/robot_loop.cpp noisefloor::runtime)
noisefloor_program(solve_in_code ${PROJECT_SOURCE_DIR}/examples/solve_in_code.cpp noisefloor::solver)
add_test(NAME robot_loop.table COMMAND noisefloor certify ${CMAKE_CURRENT_SOURCE_DIR}/sim/experiment/gate.toml
                                       --sigma-u 0.1 -o gate.h5)
add_test(NAME robot_loop COMMAND robot_loop gate.h5 1.5 4.5)
set_tests_properties(robot_loop.table PROPERTIES FIXTURES_SETUP gate)
set_tests_properties(robot_loop PROPERTIES FIXTURES_REQUIRED gate)

# Debian's own Python comes first, since that is the one with Debian's h5py.
find_program(NOISEFLOOR_PYTHON python3 HINTS /usr/bin REQUIRED)

# noisefloor_pytests(FOLDER) runs a folder's tests of the built program. conftest.py has their fixtures.
function(noisefloor_pytests folder)
  add_test(NAME ${folder} COMMAND ${NOISEFLOOR_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  set_tests_properties(${folder} PROPERTIES ENVIRONMENT
    "NOISEFLOOR=$<TARGET_FILE:noisefloor>;NOISEFLOOR_MPIRUN=$<$<BOOL:${MPI_C_FOUND}>:${MPIEXEC_EXECUTABLE}>")
endfunction()

noisefloor_pytests(cli)
noisefloor_pytests(formats)
noisefloor_pytests(install)
noisefloor_pytests(report)

# Always compiled, so that it cannot rot; linked only in the build that tools/fuzz makes.
noisefloor_library(fuzz_target fuzz PUBLIC noisefloor::experiment noisefloor::read noisefloor::replay)
if(CMAKE_BUILD_TYPE STREQUAL "Fuzz")
  add_executable(fuzz_readers $<TARGET_OBJECTS:noisefloor_fuzz_target>)
  target_link_libraries(fuzz_readers PRIVATE noisefloor::fuzz_target -fsanitize=fuzzer)
endif()
