cmake_minimum_required(VERSION 3.18...4.0)
project(dimod_poset LANGUAGES CXX)

option(POSET_WERROR "Treat compiler warnings as errors" OFF)
set(POSET_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

pybind11_add_module(_core NO_EXTRAS cpp/bindings.cpp)
target_include_directories(_core PRIVATE cpp)

# Each folder uses only those before it.
foreach(folder support model pairs penalties bounds graph rules presolve)
  add_subdirectory(cpp/${folder})
endforeach()
target_link_libraries(_core PRIVATE Threads::Threads)

# Exact sums need every operation rounded as it is written.
if(MSVC)
  target_compile_options(_core PRIVATE /W3 /fp:precise)
else()
  target_compile_options(_core PRIVATE -Wall -Wextra -fno-fast-math -ffp-contract=off)
endif()

if(POSET_WERROR)
  target_compile_options(_core PRIVATE $<IF:$<BOOL:${MSVC}>,/WX,-Werror>)
endif()

if(POSET_SANITIZE)
  target_compile_options(_core PRIVATE -g -fsanitize=${POSET_SANITIZE} -fno-sanitize-recover=all)
  target_compile_definitions(_core PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=${POSET_SANITIZE})
endif()

install(TARGETS _core DESTINATION dimod_poset)
