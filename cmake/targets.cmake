# One folder is one target, made of every .cpp file directly in it.

function(noisefloor_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${NOISEFLOOR_WERROR}>:-Werror>)
  # GCC 12 sees overlapping copies in ordinary string concatenation (its bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
endfunction()

# noisefloor_library(NAME FOLDER [PUBLIC libraries...] [PRIVATE libraries...]) defines noisefloor::NAME.
function(noisefloor_library name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(noisefloor_${name} STATIC ${sources})
  add_library(noisefloor::${name} ALIAS noisefloor_${name})
  set_target_properties(noisefloor_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  noisefloor_configure(noisefloor_${name})
  target_compile_options(noisefloor_${name} PRIVATE -fno-semantic-interposition)
  target_link_libraries(noisefloor_${name} ${ARGN})
endfunction()

# noisefloor_program(NAME FOLDER_OR_FILE libraries...)
function(noisefloor_program name place)
  set(sources ${place})
  if(IS_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${place})
    file(GLOB sources CONFIGURE_DEPENDS ${place}/*.cpp)
  endif()
  add_executable(${name} ${sources})
  noisefloor_configure(${name})
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()
