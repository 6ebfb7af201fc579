feosm_dependency(cmocka cmocka.h cmocka libcmocka-dev)

add_library(check OBJECT unit/check.c)
target_include_directories(check PUBLIC unit)
target_link_libraries(check PUBLIC feosm_settings dependency::cmocka)
target_link_options(check INTERFACE -Wl,--wrap=calloc,--wrap=realloc)

# unit/FOLDER/test_NAME.c tests src/FOLDER. Other C files beside it are shared by that folder's tests.
file(GLOB units CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} unit/*/test_*.c)
foreach(unit ${units})
  string(REGEX MATCH "unit/(.*)/test_(.*)\\.c" matched ${unit})
  set(folder ${CMAKE_MATCH_1})
  set(name ${CMAKE_MATCH_2})
  if(NOT TARGET support_${folder})
    file(GLOB support CONFIGURE_DEPENDS unit/${folder}/*.c)
    list(FILTER support EXCLUDE REGEX "/test_[^/]*$")
    add_library(support_${folder} STATIC ${support})
    target_link_libraries(support_${folder} PUBLIC check feosm_${folder})
  endif()
  add_executable(test_${folder}_${name} ${unit})
  target_link_libraries(test_${folder}_${name} PRIVATE check support_${folder})
  add_test(NAME unit.${folder}.${name} COMMAND test_${folder}_${name})
endforeach()

# drivers/NAME.c is a program for system tests that need the library's insides.
file(GLOB drivers CONFIGURE_DEPENDS drivers/*.c)
foreach(driver ${drivers})
  get_filename_component(name ${driver} NAME_WE)
  add_executable(driver_${name} ${driver})
  target_link_libraries(driver_${name} PRIVATE feosm_api)
  set_target_properties(driver_${name} PROPERTIES OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/drivers)
endforeach()
target_link_options(driver_starve PRIVATE -Wl,--wrap=calloc)

# system/test_NAME.py drives the program. Debian's modules may be hidden from the first python3 on PATH.
set(python "")
foreach(candidate $ENV{FEOSM_PYTHON} python3 /usr/bin/python3)
  if(NOT python)
    execute_process(COMMAND ${candidate} -c "import numpy, vtkmodules.vtkIOXML"
                    RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
    if(missing EQUAL 0)
      set(python ${candidate})
    endif()
  endif()
endforeach()
if(NOT python)
  message(WARNING "No Python has numpy and VTK, so the system tests will fail: run scripts/test")
  set(python python3)
endif()

file(GLOB systems CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} system/test_*.py)
foreach(system ${systems})
  string(REGEX MATCH "system/test_(.*)\\.py" matched ${system})
  add_test(NAME system.${CMAKE_MATCH_1} COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/${system})
  set_property(TEST system.${CMAKE_MATCH_1} PROPERTY COST 1) # before the short unit tests
endforeach()

set_property(TEST unit.api.allocation PROPERTY COST 1)
# Beside another test, ranks wait for each other three times as long.
set_property(TEST system.ranks system.shares PROPERTY PROCESSORS 2)

# Tests run side by side, so waiting threads must not spin. Meshes are cached in the build folder.
get_property(all DIRECTORY PROPERTY TESTS)
set_property(TEST ${all} APPEND PROPERTY ENVIRONMENT
  FEOSM=$<TARGET_FILE:fe-osm> FEOSM_BUILD=${PROJECT_BINARY_DIR}
  FEOSM_HAS_MPI=$<BOOL:${FEOSM_MPI}> FEOSM_SANITIZE=$<BOOL:${FEOSM_SANITIZE}>
  XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/cache OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1)
