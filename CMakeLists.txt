cmake_minimum_required(VERSION 3.22)
project(noisefloor VERSION 1.0.0 DESCRIPTION "Certified POMDP policies over a grid of noise levels" LANGUAGES C CXX)

option(NOISEFLOOR_RUNTIME_ONLY "Build only the library that a robot links" OFF)
option(NOISEFLOOR_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(NOISEFLOOR_MPI "Share certify among MPI ranks, if MPI is installed" ON)
option(NOISEFLOOR_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/targets.cmake)
include(cmake/dependencies.cmake)

# Data flows one way, model -> values -> cover -> table -> runtime, and these link lists enforce it.
# First, all that a robot links.
noisefloor_library(base base PUBLIC fmt::fmt PRIVATE Boost::headers)
noisefloor_library(model solver/model PUBLIC noisefloor::base)
noisefloor_library(belief solver/belief PUBLIC noisefloor::model)
noisefloor_library(table certify/table PUBLIC noisefloor::model PRIVATE HDF5::HDF5 OpenSSL::Crypto)
noisefloor_library(runtime sim/runtime PRIVATE noisefloor::table noisefloor::belief Eigen3::Eigen Boost::headers)

if(NOT NOISEFLOOR_RUNTIME_ONLY)
  set(threads OpenMP::OpenMP_CXX)

  # Input, values and covers.
  noisefloor_library(read solver/model/read PUBLIC noisefloor::model
                     PRIVATE tomlplusplus::tomlplusplus yaml-cpp pugixml::pugixml PkgConfig::stb)
  noisefloor_library(terrain solver/terrain PUBLIC noisefloor::model PRIVATE Boost::headers)
  noisefloor_library(lattice solver/lattice PUBLIC noisefloor::terrain PRIVATE Boost::headers PkgConfig::hwy ${threads})
  noisefloor_library(solver solver/pomdp PUBLIC noisefloor::model PRIVATE Boost::headers PkgConfig::hwy ${threads})
  noisefloor_library(cover cover PUBLIC noisefloor::model PRIVATE Boost::headers ${threads})

  # Tables.
  noisefloor_library(sweep certify/sweep PUBLIC noisefloor::table noisefloor::cover PRIVATE ${threads})
  if(MPI_C_FOUND)
    target_link_libraries(noisefloor_sweep PRIVATE MPI::MPI_C)
    target_compile_definitions(noisefloor_sweep PRIVATE NOISEFLOOR_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  endif()
  noisefloor_library(robot certify/robot PUBLIC noisefloor::sweep noisefloor::lattice PRIVATE ${threads})
  noisefloor_library(finite certify/finite PUBLIC noisefloor::sweep noisefloor::belief noisefloor::solver)
  noisefloor_library(policy certify/policy PUBLIC noisefloor::belief PRIVATE Boost::headers pugixml::pugixml)
  noisefloor_library(summary certify/summary PUBLIC noisefloor::table)

  # Linking a solver or the covers would let their mistakes vouch for themselves.
  noisefloor_library(check certify/check PUBLIC noisefloor::table PRIVATE ${threads})
  target_compile_options(noisefloor_check PRIVATE -ffp-contract=off)

  # Simulation.
  noisefloor_library(vehicle sim/vehicle PUBLIC noisefloor::runtime noisefloor::terrain)
  noisefloor_library(experiment sim/experiment PUBLIC noisefloor::vehicle noisefloor::table PRIVATE ${threads})
  noisefloor_library(replay sim/replay PUBLIC noisefloor::runtime noisefloor::model)
  noisefloor_library(validation sim/validation PUBLIC noisefloor::vehicle noisefloor::robot
                     PRIVATE Eigen3::Eigen ${threads})
  noisefloor_library(meta sim/meta PUBLIC noisefloor::runtime noisefloor::belief PRIVATE ${threads})

  # The program.
  noisefloor_library(draw tools/report/draw PRIVATE fmt::fmt Boost::headers OpenSSL::Crypto PkgConfig::stb)
  noisefloor_library(report tools/report PUBLIC noisefloor::draw noisefloor::summary noisefloor::experiment
                     PRIVATE noisefloor::validation noisefloor::policy OpenSSL::Crypto)
  noisefloor_program(noisefloor tools/cli
    noisefloor::check noisefloor::experiment noisefloor::finite noisefloor::meta noisefloor::policy noisefloor::read
    noisefloor::replay noisefloor::report noisefloor::robot noisefloor::summary noisefloor::validation
    CLI11::CLI11 nlohmann_json::nlohmann_json ${threads})
  target_compile_definitions(noisefloor PRIVATE NOISEFLOOR_VERSION="${PROJECT_VERSION}")

  if(NOISEFLOOR_TESTS)
    enable_testing()
    add_subdirectory(tests)
    add_subdirectory(tools/bench)
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()
