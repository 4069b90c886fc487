#pragma once

// Span, Array and Owned are the engine's small versions of std::span, std::vector and std::unique_ptr. They exist to
// save compile time: the standard ones would make up two thirds of the functions that a file compiles for one price.

#include <cstddef>
#include <cstring>
#include <initializer_list>
#include <new>
#include <type_traits>
#include <utility>

#include "freebound/detail/platform/target.hpp"

// Indices are checked in any build in which the standard library checks its own.
#if defined(_GLIBCXX_ASSERTIONS) || defined(_LIBCPP_ENABLE_ASSERTIONS)
#define FREEBOUND_CHECK_INDEX(condition) ((condition) ? void() : __builtin_trap())
#else
#define FREEBOUND_CHECK_INDEX(condition) void()
#endif

namespace freebound::FREEBOUND_DETAIL {

/// A view of consecutive elements that it does not own.
template <class T>
class Span {
 public:
  Span() = default;
  constexpr Span(T* first, std::size_t size) : first_(first), size_(size) {}

  template <class Range>
  requires requires(Range& range, T* first) { first = range.data(); }
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): of another Span it makes the same copy
  constexpr Span(Range&& range) : first_(range.data()), size_(range.size()) {}

  [[nodiscard]] T* data() const { return first_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] T* begin() const { return first_; }
  [[nodiscard]] T* end() const { return first_ + size_; }
  [[nodiscard]] T& front() const { return (*this)[0]; }
  [[nodiscard]] T& back() const { return (*this)[size_ - 1]; }
  T& operator[](std::size_t i) const { return FREEBOUND_CHECK_INDEX(i < size_), first_[i]; }

  [[nodiscard]] Span first(std::size_t count) const { return subspan(0, count); }
  [[nodiscard]] Span subspan(std::size_t start) const { return subspan(start, size_ - start); }
  [[nodiscard]] Span subspan(std::size_t start, std::size_t count) const {
    return FREEBOUND_CHECK_INDEX(start <= size_ && count <= size_ - start), Span(first_ + start, count);
  }

 private:
  T* first_ = nullptr;
  std::size_t size_ = 0;
};

/// The growing buffer behind Array. Its code is shared by all element types of one alignment.
template <std::size_t Alignment>
class Bytes {
 public:
  Bytes() = default;
  Bytes(const Bytes& other) { *this = other; }
  Bytes(Bytes&& other) noexcept : first_(other.first_), size_(other.size_), capacity_(other.capacity_) {
    other.first_ = nullptr;
    other.size_ = other.capacity_ = 0;
  }
  ~Bytes() { release(); }

  Bytes& operator=(const Bytes& other) {
    if (other.empty())
      clear();
    else if (this != &other)
      copy_from(other.first_, other.size_);
    return *this;
  }
  Bytes& operator=(Bytes&& other) noexcept {
    std::swap(first_, other.first_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
    return *this;
  }

  [[nodiscard]] bool empty() const { return size_ == 0; }
  void clear() { size_ = 0; }

 protected:
  /// Resizes the buffer, and leaves any new bytes uninitialised.
  void set_size(std::size_t size) {
    if (size > capacity_) move_to(size > 2 * size_ ? size : 2 * size_);
    size_ = size;
  }

  FREEBOUND_NOINLINE void copy_from(const void* source, std::size_t size) {
    size_ = 0;
    set_size(size);
    if (size > 0) std::memcpy(first_, source, size);
  }

  FREEBOUND_NOINLINE void move_to(std::size_t capacity) {
    void* const room =
        is_overaligned ? ::operator new (capacity, std::align_val_t{Alignment}) : ::operator new(capacity);
    if (size_ > 0) std::memcpy(room, first_, size_);
    release();
    first_ = room;
    capacity_ = capacity;
  }

  void* first_ = nullptr;
  std::size_t size_ = 0, capacity_ = 0;

 private:
  static constexpr bool is_overaligned = Alignment > __STDCPP_DEFAULT_NEW_ALIGNMENT__;

  void release() {
    if (first_ == nullptr) return;
    is_overaligned ? ::operator delete (first_, std::align_val_t{Alignment}) : ::operator delete(first_);
  }
};

/// A vector of trivially copyable elements.
template <class T>
class Array : public Bytes<(alignof(T) > alignof(double) ? alignof(T) : alignof(double))> {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Array() = default;
  explicit Array(std::size_t size) { resize(size); }
  Array(std::size_t size, const T& value) { resize(size, value); }
  Array(std::initializer_list<T> items) { assign(items.begin(), items.end()); }

  [[nodiscard]] T* data() { return static_cast<T*>(this->first_); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(this->first_); }
  [[nodiscard]] std::size_t size() const { return this->size_ / item_size; }
  [[nodiscard]] T* begin() { return data(); }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] T* end() { return data() + size(); }
  [[nodiscard]] const T* end() const { return data() + size(); }
  T& operator[](std::size_t i) { return FREEBOUND_CHECK_INDEX(i < size()), data()[i]; }
  const T& operator[](std::size_t i) const { return FREEBOUND_CHECK_INDEX(i < size()), data()[i]; }
  [[nodiscard]] T& front() { return (*this)[0]; }
  [[nodiscard]] const T& front() const { return (*this)[0]; }
  [[nodiscard]] T& back() { return (*this)[size() - 1]; }
  [[nodiscard]] const T& back() const { return (*this)[size() - 1]; }

  void reserve(std::size_t count) {
    if (bytes_of(count) > this->capacity_) this->move_to(count * item_size);
  }

  FREEBOUND_NOINLINE void resize(std::size_t count, const T& value = T()) {
    const T copy = value;
    const std::size_t before = size();
    this->set_size(bytes_of(count));
    T* const items = data();
    for (std::size_t i = before; i < count; ++i) items[i] = copy;
  }

  /// Sets the size and leaves the contents unspecified, for an array that is about to be overwritten.
  void make_room(std::size_t count) {
    this->clear();
    this->set_size(bytes_of(count));
  }

  void assign(std::size_t count, const T& value) {
    this->clear();
    resize(count, value);
  }
  /// Copies a range, which must not lie within this array.
  void assign(const T* first, const T* last) {
    this->copy_from(first, static_cast<std::size_t>(last - first) * item_size);
  }

  T& push_back(T item) {
    this->set_size(this->size_ + item_size);
    return back() = item;
  }

  /// Adds items, which must not lie within this array.
  FREEBOUND_NOINLINE void append(Span<const T> items) {
    const std::size_t before = size();
    this->set_size(bytes_of(before + items.size()));
    for (std::size_t i = 0; i < items.size(); ++i) data()[before + i] = items[i];
  }
  void append(std::initializer_list<T> items) { append(Span<const T>(items.begin(), items.size())); }

  template <class Predicate>
  void erase_if(const Predicate& is_erased) {
    std::size_t kept = 0;
    for (const T& item : *this) {
      if (!is_erased(item)) (*this)[kept++] = item;
    }
    this->size_ = kept * item_size;
  }

 private:
  static constexpr std::size_t item_size = sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer

  static std::size_t bytes_of(std::size_t count) {
    if (count > static_cast<std::size_t>(-1) / 4 / item_size) throw std::bad_alloc();
    return count * item_size;
  }
};

/// The sole owner of an object on the heap.
template <class T>
class Owned {
 public:
  Owned() = default;
  explicit Owned(T* object) : object_(object) {}
  Owned(Owned&& other) noexcept : object_(other.release()) {}
  template <class Derived>
  Owned(Owned<Derived>&& other) noexcept : object_(other.release()) {}
  ~Owned() { delete object_; }

  Owned& operator=(Owned&& other) noexcept {
    T* const taken = other.release();
    delete object_;
    object_ = taken;
    return *this;
  }

  explicit operator bool() const { return object_ != nullptr; }
  [[nodiscard]] T* get() const { return object_; }
  T* operator->() const { return object_; }
  T& operator*() const { return *object_; }

  T* release() {
    T* const object = object_;
    object_ = nullptr;
    return object;
  }

 private:
  T* object_ = nullptr;
};

template <class T, class... Arguments>
Owned<T> make_owned(Arguments&&... arguments) {
  return Owned<T>(new T(static_cast<Arguments&&>(arguments)...));
}

}  // namespace freebound::FREEBOUND_DETAIL
