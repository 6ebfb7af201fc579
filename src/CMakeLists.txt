add_library(feosm_settings INTERFACE)
target_include_directories(feosm_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(feosm_settings INTERFACE
  $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE> FEOSM_VERSION="${PROJECT_VERSION}"
  FEOSM_HAS_MPI=$<BOOL:${FEOSM_MPI}>)
target_link_libraries(feosm_settings INTERFACE OpenMP::OpenMP_C m)

# Each folder is a static library that uses only the folders and libraries named here.
function(feosm_folder name)
  cmake_parse_arguments(FOLDER "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.c ${name}/*.cpp)
  list(TRANSFORM FOLDER_USES PREPEND feosm_)
  if(NOT sources)
    add_library(feosm_${name} INTERFACE)
    target_link_libraries(feosm_${name} INTERFACE feosm_settings ${FOLDER_USES})
    return()
  endif()
  add_library(feosm_${name}_objects OBJECT ${sources})
  target_link_libraries(feosm_${name}_objects PRIVATE feosm_settings ${FOLDER_LIBRARIES})
  add_library(feosm_${name} STATIC $<TARGET_OBJECTS:feosm_${name}_objects>)
  target_link_libraries(feosm_${name} PUBLIC feosm_settings ${FOLDER_USES} ${FOLDER_LIBRARIES})
  target_link_libraries(feosm PRIVATE feosm_${name}_objects ${FOLDER_LIBRARIES})
endfunction()

# Compiles a text file into a folder's library, as a string of this name.
function(feosm_embed folder file name)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
  file(GENERATE OUTPUT ${source} CONTENT "const char ${name}[] = {${bytes}0};\n")
  target_sources(feosm_${folder}_objects PRIVATE ${source})
endfunction()

add_library(feosm SHARED)
target_link_libraries(feosm PRIVATE feosm_settings)
set_target_properties(feosm PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                      LINKER_LANGUAGE CXX LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(FEOSM_MPI)
  set(mpi MPI::MPI_C)
  set(hypre dependency::hypre)
  set(scotch dependency::ptscotch dependency::ptscotcherr)
endif()
feosm_folder(base LIBRARIES ${mpi})
feosm_folder(formula USES base)
feosm_folder(mesh USES base LIBRARIES ${scotch} ${mpi})
feosm_embed(mesh mesh/gmsh/assembly.geo feosm_assembly_script)
feosm_folder(case USES formula LIBRARIES tomlplusplus::tomlplusplus)
feosm_folder(model USES mesh case)
feosm_folder(linalg USES base LIBRARIES dependency::cholmod dependency::suitesparse
             dependency::metis dependency::openblas dependency::minpack dependency::nlopt
             ${hypre} ${mpi})
# Strict C11 would keep each product apart from its sum, at half the speed.
set_source_files_properties(linalg/frontal/front.c linalg/frontal/columns.c
                            PROPERTIES COMPILE_OPTIONS "-ffp-contract=fast;-fno-trapping-math")
# Its rows are short, and vector code only adds to the time of each.
file(GLOB sources linalg/multigrid/*.c)
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
feosm_folder(fem USES model linalg)
feosm_folder(schwarz USES fem)
# Their loops choose between values, which is done in vectors only if no operation may trap.
set_source_files_properties(fem/curve.c schwarz/kirchhoff.c PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
feosm_folder(solve USES schwarz)
feosm_folder(time USES solve)
feosm_folder(accuracy USES solve)
feosm_folder(voxel USES base LIBRARIES dependency::tiff)
# Its rows have about six edges, on which vector code takes twice as long.
set_source_files_properties(voxel/multigrid/relaxation.c PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
feosm_folder(study USES time accuracy voxel)
feosm_folder(output USES study)
feosm_folder(api USES output)

# The program holds its own copy of the library, so it runs wherever it is copied.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.c)
add_executable(fe-osm ${sources})
target_link_libraries(fe-osm PRIVATE feosm_api)
set_target_properties(fe-osm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
