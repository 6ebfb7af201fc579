cmake_minimum_required(VERSION 3.18)
project(fe-osm VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Heat conduction in composites with contact resistance")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(FEOSM_MPI "Use MPI and hypre: clusters and multigrid" ON)
option(FEOSM_TESTS "Build the tests" ON)
option(FEOSM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(FEOSM_WERROR "Treat warnings as errors" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
                    -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
if(FEOSM_WERROR)
  add_compile_options(-Werror)
endif()
if(FEOSM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
add_subdirectory(src)
add_executable(bench-libraries EXCLUDE_FROM_ALL bench/libraries.c)
target_link_libraries(bench-libraries PRIVATE feosm_linalg feosm_mesh)
include(cmake/Install.cmake OPTIONAL)

if(FEOSM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
