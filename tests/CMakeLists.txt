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

noisefloor_tests(base)
noisefloor_tests(solver/finite_files SHARED noisefloor::read)
noisefloor_tests(certify/solution SHARED noisefloor::check noisefloor::policy noisefloor::read noisefloor::solver)
noisefloor_tests(sim/runtime noisefloor::runtime noisefloor::table Eigen3::Eigen)
noisefloor_tests(solver/pomdp noisefloor::belief noisefloor::check noisefloor::solver PkgConfig::hwy)
noisefloor_tests(sim/experiment SHARED noisefloor::experiment noisefloor::replay noisefloor::read noisefloor::robot
                 OpenMP::OpenMP_CXX)

noisefloor_program(robot_loop ${PROJECT_SOURCE_DIR}/examples/robot_loop.cpp noisefloor::runtime)
add_test(NAME robot_loop.table COMMAND noisefloor certify ${CMAKE_CURRENT_SOURCE_DIR}/sim/experiment/gate.toml
                                       --sigma-u 0.1 -o gate.h5)
add_test(NAME robot_loop COMMAND robot_loop gate.h5 1.5 4.5)
set_tests_properties(robot_loop.table PROPERTIES FIXTURES_SETUP gate)
set_tests_properties(robot_loop PROPERTIES FIXTURES_REQUIRED gate)
