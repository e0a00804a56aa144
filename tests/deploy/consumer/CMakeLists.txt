# A project of its own, which knows Nexus only as an installed package.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

find_package(nexus 1.0 REQUIRED)

add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE nexus::client)
