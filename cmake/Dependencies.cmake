# Defines the target dependency::NAME from a header and a library, or names the missing package.
function(feosm_dependency name header library package)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARGN})
  find_library(${name}_LIBRARY ${library})
  if(NOT ${name}_INCLUDE_DIR OR NOT ${name}_LIBRARY)
    message(FATAL_ERROR "${name} is missing: install ${package}, or run scripts/run")
  endif()
  add_library(dependency::${name} UNKNOWN IMPORTED)
  set_target_properties(dependency::${name} PROPERTIES
    IMPORTED_LOCATION ${${name}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
endfunction()

find_package(OpenMP REQUIRED COMPONENTS C)
feosm_dependency(cholmod cholmod.h cholmod libsuitesparse-dev suitesparse)
feosm_dependency(suitesparse SuiteSparse_config.h suitesparseconfig libsuitesparse-dev suitesparse)
feosm_dependency(metis metis.h metis libmetis-dev)
feosm_dependency(openblas cblas.h openblas libopenblas-dev)
feosm_dependency(minpack cminpack.h cminpack libcminpack-dev cminpack-1)
feosm_dependency(nlopt nlopt.h nlopt libnlopt-dev)
feosm_dependency(tiff tiffio.h tiff libtiff-dev)
find_package(tomlplusplus REQUIRED)

if(FEOSM_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  feosm_dependency(ptscotch ptscotch.h ptscotch "libptscotch-dev (or pass -DFEOSM_MPI=OFF)" scotch)
  feosm_dependency(ptscotcherr ptscotch.h ptscotcherr libptscotch-dev scotch)
  feosm_dependency(hypre HYPRE.h HYPRE "libhypre-dev (or pass -DFEOSM_MPI=OFF)" hypre)
endif()
