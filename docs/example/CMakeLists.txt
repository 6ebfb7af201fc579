cmake_minimum_required(VERSION 3.18)
project(find-rc LANGUAGES C)

find_package(feosm 1.0 REQUIRED)

add_executable(find-rc find_rc.c)
target_link_libraries(find-rc PRIVATE feosm::feosm m)
