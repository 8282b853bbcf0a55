; Sorts pseudo-random numbers in a persistent tree. Each insertion leaves a path of garbage behind.

(define remainder (lambda (a b) (- a (* b (/ a b)))))

(define make-generator
  (lambda (state)
    (lambda () (set! state (remainder (* state 48271) 2147483647)))))

; A tree is () or (key left . right).
(define node (lambda (key left right) (cons key (cons left right))))
(define left (lambda (tree) (car (cdr tree))))
(define right (lambda (tree) (cdr (cdr tree))))

(define insert
  (lambda (key tree)
    (if tree
        (if (< key (car tree))
            (node (car tree) (insert key (left tree)) (right tree))
            (node (car tree) (left tree) (insert key (right tree))))
        (node key () ()))))

(define fill
  (lambda (tree count next)
    (if (= count 0) tree (fill (insert (next) tree) (- count 1) next))))

(define flatten
  (lambda (tree rest)
    (if tree (flatten (left tree) (cons (car tree) (flatten (right tree) rest))) rest)))

(define take
  (lambda (count items)
    (if (= count 0) () (cons (car items) (take (- count 1) (cdr items))))))

(define sum
  (lambda (items total)
    (if items (sum (cdr items) (+ total (car items))) total)))

(let ((sorted (flatten (fill () 5000 (make-generator 1)) ())))
  (print (take 5 sorted))
  (print (sum sorted 0)))
