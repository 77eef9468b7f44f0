// A large zero-filled array whose pages are first touched by the threads that fill it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include "support/large_pages.hpp"

namespace poset {

template <class T>
class Buffer {
  public:
    Buffer() = default;

    explicit Buffer(std::size_t size) {
        const std::size_t bytes = size * sizeof(T);
        const std::size_t alignment = bytes >= 2 * kLargePage ? kLargePage : kCacheLine;
        std::size_t room = bytes + alignment;
        memory_.reset(std::calloc(room, 1));
        void* start = memory_.get();
        if (start == nullptr) throw std::bad_alloc();
        data_ = static_cast<T*>(std::align(alignment, bytes, start, room));
        prefer_large_pages(data_, bytes);
    }

    T* data() const { return data_; }
    T& operator[](std::size_t position) const { return data_[position]; }

  private:
    static constexpr std::size_t kCacheLine = 64;

    struct Free {
        void operator()(void* memory) const { std::free(memory); }
    };

    std::unique_ptr<void, Free> memory_;
    T* data_ = nullptr;
};

}  // namespace poset
