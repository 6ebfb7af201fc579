# What cmake --install places, and the Debian package of the same files. An installation can be
# moved as a whole: its parts find each other by relative paths.
include(CMakePackageConfigHelpers)

set(data ${CMAKE_INSTALL_DATADIR}/fe-osm)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/feosm)
set(staged ${PROJECT_BINARY_DIR}/install-files)
file(MAKE_DIRECTORY ${staged})

# The programs. fe-osm-report is a link to the script, which sits beside its modules.
install(TARGETS fe-osm)
install(DIRECTORY postprocess DESTINATION ${data} FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
install(PROGRAMS postprocess/fe-osm-report DESTINATION ${data}/postprocess)
file(RELATIVE_PATH script ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/fe-osm/postprocess/fe-osm-report)
file(CREATE_LINK ${script} ${staged}/fe-osm-report SYMBOLIC)
install(FILES ${staged}/fe-osm-report TYPE BIN)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/postprocess/fe-osm-report ${PROJECT_BINARY_DIR}/fe-osm-report
     SYMBOLIC)

# The examples and the manual.
install(DIRECTORY cases geo meshes DESTINATION ${data} PATTERN results EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN *.1 EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)
file(CREATE_LINK fe-osm.1 ${staged}/fe-osm-report.1 SYMBOLIC)
install(FILES docs/fe-osm.1 ${staged}/fe-osm-report.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

# The library. It is shared and hides its dependencies, so its users need none of their headers.
install(TARGETS feosm EXPORT feosm INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES src/feosm.h TYPE INCLUDE)
install(EXPORT feosm NAMESPACE feosm:: FILE feosmConfig.cmake DESTINATION ${package})
write_basic_package_version_file(${staged}/feosmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${staged}/feosmConfigVersion.cmake DESTINATION ${package})
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/feosm.pc.in ${staged}/feosm.pc @ONLY)
install(FILES ${staged}/feosm.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# dpkg-shlibdeps finds the shared libraries. Listed here are the programs and modules that are used
# at run time.
set(depends "gmsh, python3, python3-matplotlib, python3-numpy")
if(FEOSM_MPI)
  string(APPEND depends ", openmpi-bin")
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The fe-osm developers" CACHE STRING "Maintainer of the Debian package")
set(CPACK_PACKAGE_DESCRIPTION
    "A finite-element solver for steady and transient heat conduction in 2D and 3D.
It reads a Gmsh mesh and a TOML case, couples the materials by an optimized
Schwarz method, and writes fields for ParaView, tables and an HTML report.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS ${depends})
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "paraview, python3-paraview")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
